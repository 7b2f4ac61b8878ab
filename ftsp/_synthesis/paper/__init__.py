"""The methods of Peham et al., arXiv:2408.11894: an encoder, layers of verification, and flags."""
