"""The path 1-2-3-4 and a lone node 5 in each format, with weights 2, 3 and 4 where it has any."""

SAMPLES = {
    "matrix": "id,1,2,3,4,5\n1,0,2,0,0,0\n2,2,0,3,0,0\n3,0,3,0,4,0\n4,0,0,4,0,0\n5,0,0,0,0,0\n",
    "mtx": "%%MatrixMarket matrix coordinate real symmetric\n% note\n5 5 3\n2 1 2\n3 2 3\n4 3 4\n",
    "metis": "% note\n5 3 1\n2 2\n1 2 3 3\n2 3 4 4\n3 4\n\n",
    "dimacs": "c note\np edge 5 3\ne 1 2 2\nc more\ne 2 3 3\ne 3 4 4\n",
    "pajek": '*Network n\n*Vertices 5\n1 "1" 0.1\n*Arcs\n*Edges\n1 2 2\n*Edges :2\n2 3 3\n3 4 4\n',
    "adjacency": "5\n1: 2\n2: 1 3\n3: 2 4\n4: 3\n5:\n",
    "gml": """Creator "a [tool]"
graph [ node [ id 1 ] node [ id 2 graphics [ id 9 ] ] node [ id 3 ] node [ id 4 ] node [ id 5 ]
  edge [ source 1 target 2 weight 2 ] # note
  edge [ source 2 target 3 weight 3.0 ] edge [ source 3 target 4 weight 4 ] ]
""",
    "dot": """/* note */ strict graph "g" { rankdir=LR; node [shape=box]
  edge [weight=2]; 1:p:n -- "2":"q"
  subgraph cluster_0 { 2 -- 3 [weight=3 color="a;b"] 3--4 [weight="4"] } 5 [label=<<b>x</b>>] }
""",
    "graphml": """<?xml version="1.0"?><graphml>
<key id="w" for="edge" attr.name="weight" attr.type="double"><default>2</default></key>
<graph edgedefault="undirected"><node id="1"/><node id="2"/><node id="5"/>
<edge source="1" target="2"/><edge source="2" target="3"><data key="w">3</data></edge>
<node id="3"><graph><node id="4"/><edge source="3" target="4"><data key="w">4</data></edge></graph>
</node></graph></graphml>
""",
    "gexf": """<gexf xmlns="http://gexf.net/9.9"><graph>
<attributes class="edge"><attribute id="weight" title="Weight" type="float"/></attributes>
<nodes><node id="1"/><node id="2"/><node id="3"/><node id="4"/><node id="5"/></nodes>
<edges><edge source="1" target="2" weight="2"/><edge source="2" target="3" weight="3"/>
<edge source="3" target="4"><attvalues><attvalue for="weight" value="1" start="1"/>
<attvalue for="weight" value="3" start="2"/></attvalues></edge></edges></graph></gexf>
""",
    "json": """{"nodes": [{"id": 1}, {"id": 2}, {"id": 3}, {"id": 4}, {"id": 5}], "edges": [
{"source": 1, "target": 2, "weight": 2}, {"source": 2, "target": 3, "weight": 3},
{"source": 3, "target": 4, "weight": 4}]}
""",
    "csv": "source,target,weight\n1,2,2\n2,3,3\n3,4,4\n5,5,1\n",
    "whitespace": "# note\n1 2 2\n2 3 3\n3 4 4\n5 5 1\n",
    "networkx": "1 2 {'weight': 2}\n2 3 {'weight': 3}\n3 4 {'weight': 4.0}\n5 5 {'weight': 1}\n",
}
