"""What ftsp speaks of: codes, states, specs, circuits, devices and noise."""
