"""What is wrong or odd in a survey."""
