"""Two proportions whose logits have a joint density of binomial and normal factors."""
