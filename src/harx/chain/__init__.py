"""The one path from samples to labels: it cuts windows, computes features, fits the stages and applies them."""
