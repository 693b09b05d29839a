"""The Data page: where the candidates come from."""
