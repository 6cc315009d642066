"""One module for each model of flow decomposition. Those that start with _ are shared."""
