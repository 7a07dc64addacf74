"""An economy's response to projects: supply chains, taxes, labour markets and plans."""
