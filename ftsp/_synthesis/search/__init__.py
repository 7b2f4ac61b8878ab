"""The search anneals the whole circuit as one list of CNOTs. docs/search.md explains the method."""
