"""One module for each assembler whose folder can be rewritten. Those with _ are shared by them."""
