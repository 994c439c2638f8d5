"""The public names of the inner packages, since lazy-loader finds only what lies in this one."""
