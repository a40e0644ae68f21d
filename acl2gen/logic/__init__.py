"""The obligations that claims reduce to, and the rules by which Z3 reads them."""
