# Mbit/s sold (Parodi 2011, section 7.2).
sold: 1896300.0
