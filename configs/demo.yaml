title: Demo on simulated data
dataset: simulated
segmentation: {name: sliding, length: 128, overlap: 0.5}
features: [glcm]
classifier: random_forest
cv: {name: kfold, folds: 5}
tables:
  distance:
    title: Accuracy by distance, on simulated data
    vary: {d: [1, 4]}
