# Mbit/s sold (Parodi 2011, section 7.2). Other traffic than `internet` is scaled by its ratio to this figure.
sold: 1084860.0
