"""The book's monthly totals become the fund's cash, capital and fiscal years."""
