"""Price lists, and bills of quantities.

`articles` names what can be counted and priced, `prices` reads the user's list, and `bill` puts the two together.
Each system counts its own articles: nothing here knows how a system is sized.
"""
