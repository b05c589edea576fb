"""The browser app: a second front end on the workflows. `hxlab serve` starts it."""
