"""Each unit's age on any date, from readings and amounts flown."""
