"""A case and its evidence in, its result out, with no file and no database."""
