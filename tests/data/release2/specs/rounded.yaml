title: Rounded simulated samples
dataset: {name: files, path: 'mine/{subject}/*.csv'}
segmentation: {name: sliding, length: 128}
balance: random
augment: perturb
features:
  - {name: glcm, d: 1, levels: 16, measures: [contrast, entropy]}
selector: cfs
classifier: {name: random_forest, trees: 5}
cv: {name: kfold, folds: 3}
timeline: true
