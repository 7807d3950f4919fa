"""What the duct and the heat sink share: a straight rectangular channel, with or without a solid around it."""
