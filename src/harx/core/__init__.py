"""What every stage shares: errors, the component base class, folders, progress and compiled kernels."""
