# A search for designs beside a relaxation that bounds them, and the exact model where it is small.
