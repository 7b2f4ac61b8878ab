"""Code files. Each reader gives `Content`, from which `assemble` builds the code."""
