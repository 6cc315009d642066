"""One module for each output format. Modules that start with _ are shared by them."""
