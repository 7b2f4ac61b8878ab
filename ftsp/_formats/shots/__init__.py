"""The shots that machines and simulators return."""
