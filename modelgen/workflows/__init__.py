"""The commands, each as its list of steps."""
