package expr

// Rewriter returns a function that copies formulas. Wherever replace accepts a
// symbol or a sum, its result takes that place.
func (g *Graph) Rewriter(replace func(leaf Node) (Node, bool)) func(Node) Node {
	return remember(func(id Node, rewrite func(Node) Node) Node {
		n := g.nodes[id]
		if n.op == symbol || n.op == sum {
			if other, ok := replace(id); ok {
				return other
			}
		}
		switch {
		case n.op < Add:
			return id
		case n.op == sum:
			return g.Sum(g.Scope(n.a), rewrite(n.a))
		case n.op.binary():
			return g.Binary(n.op, rewrite(n.a), rewrite(n.b))
		}
		return g.Unary(n.op, rewrite(n.a))
	})
}

// Magnituder returns a function that gives the size of a formula's terms before
// they cancel: |b| + |s·x| for b − s·x. Rounding errs by a small multiple of
// 1e-16 of that, which makes it the yardstick for residuals in any units.
func (g *Graph) Magnituder() func(Node) Node {
	return remember(func(id Node, size func(Node) Node) Node {
		n := g.nodes[id]
		own := func() Node { return g.Unary(abs, id) }
		switch n.op {
		case constant, symbol:
			return own()
		case Add, Sub:
			return g.Add(size(n.a), size(n.b))
		case Mul:
			return g.Mul(size(n.a), size(n.b))
		case Div:
			divisor := g.Unary(abs, n.b)
			if size(n.b) == divisor {
				return g.Div(size(n.a), divisor)
			}
			return g.Add(g.Div(size(n.a), divisor), g.Mul(own(), g.Sub(g.Div(size(n.b), divisor), One)))
		case Neg:
			return size(n.a)
		case sum:
			return g.Sum(g.Scope(n.a), size(n.a))
		case Pow, Sqrt:
			if size(n.a) == g.Unary(abs, n.a) {
				return own()
			}
		}
		return g.Add(own(), g.Unary(abs, g.throughFirst(id, size(n.a))))
	})
}

// remember closes a recursive function over itself, and keeps its results.
func remember(step func(id Node, again func(Node) Node) Node) func(Node) Node {
	done := map[Node]Node{}
	var again func(Node) Node
	again = func(id Node) Node {
		result, ok := done[id]
		if !ok {
			result = step(id, again)
			done[id] = result
		}
		return result
	}
	return again
}
