title: x
dataset: hapt
segmentation: {name: sliding, length: 3s, overlap: 0.5}
features: [statistics]
classifier: random_forest
