"""The data that passes between steps: Network, Cases, Outbreak, Estimate and Result."""
