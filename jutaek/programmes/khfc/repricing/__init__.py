"""Next year's payment table (주요변수 재산정), solved on a review's own basis."""
