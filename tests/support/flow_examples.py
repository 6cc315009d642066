"""Small flow graphs, as the text of their files."""

TRUE = "#T 5 s a b d e t\n#T 3 s c b d f t\n"
GRAPH = f"#g\n{TRUE}9\ns a 5\na b 5\ns c 3\nc b 3\nb d 8\nd e 5\nd f 3\ne t 5\nf t 3\n"
FUNNEL = "#f\n#T 2 s a t\n#T 1 s t\n3\ns a 2\na t 2\ns t 1\n"
WALKS = "graph\twalk\ng\ts,a,b,d\ng\tc,b,d,e,t\nf\ts,a,t\n"


def as_text(weights, subsets=()):
    lines = ["#g", *(f"#S {' '.join(nodes)}" for nodes in subsets), str(len(weights))]
    return "\n".join([*lines, *(f"{u} {v} {w}" for (u, v), w in weights.items()), ""])


THREE = as_text({"sa": 9, "sb": 6, "am": 9, "bm": 6, "mc": 10, "md": 5, "ct": 10, "dt": 5})
