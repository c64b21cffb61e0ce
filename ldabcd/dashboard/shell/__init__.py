"""What the pages share: session state, background runs and widgets."""
