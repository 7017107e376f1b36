"""Real-time calibration for brain-computer interfaces."""
