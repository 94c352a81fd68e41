"""YAML -> validated, frozen Experiments: the components by name, overrides, grids and tables."""
