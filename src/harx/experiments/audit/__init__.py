"""How much of a score is leakage, and what a model loses on a device that is worn or set differently."""
