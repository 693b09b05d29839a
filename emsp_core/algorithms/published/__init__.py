"""The algorithms of Bui, Spiers and Loxton, and their baselines, each as the paper gives it."""
