title: Tiny
dataset: {name: simulated, people: 4, seconds: 4}
segmentation: {name: sliding, length: 64}
features:
  - {name: glcm, d: 1, levels: 16, measures: [contrast, entropy]}
classifier: knn
cv: {name: kfold, folds: 3}
seeds: 2
tables:
  by_d:
    vary: {d: 1..2}
    published: [50, 60.5]
  selected:
    set: {selector: cfs, classifier: {name: random_forest, trees: 5}, balance: random}
    show: [accuracy, features]
  classes:
    show: classes
