"""What users get from a results folder besides its tables: reports, charts, pictures and exported fields."""
