"""What the models of straight channels share, whatever their cross-section."""
