"""What outlives a request: cached answers, results and uploads."""
