//! How much one side holds at a price or better, in a few steps however many prices it has.

/// A binary tree over the bits of ranks, with no node that has only one child. Each node has the
/// sum of what is under it. A rank that empties stays, so the tree must be rebuilt now and then.
#[derive(Clone, Debug)]
pub(super) struct Depth {
    /// The root is first.
    nodes: Vec<Node>,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    /// One of the keys under it. They all agree in every bit but the lowest `varying`.
    key: u64,
    varying: u32,
    sum: i64,
    /// By the highest of the bits that vary. A leaf has none.
    children: [usize; 2],
}

impl Node {
    fn leaf(key: u64, sum: i64) -> Self {
        Self { key, varying: 0, sum, children: [0; 2] }
    }

    /// How many low bits must vary for `key` to be under this node.
    fn spread_to(&self, key: u64) -> u32 {
        u64::BITS - (self.key ^ key).leading_zeros()
    }

    fn branch_for(&self, key: u64) -> usize {
        (key >> (self.varying - 1) & 1) as usize
    }
}

/// Keys sort as their ranks do.
fn key_of(rank: i64) -> u64 {
    rank.abs_diff(i64::MIN)
}

impl Depth {
    pub fn new() -> Self {
        Self { nodes: vec![Node::leaf(0, 0)] }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Adds `qty`, which may be negative, at `rank`.
    pub fn add(&mut self, rank: i64, qty: i64) {
        let (key, mut at) = (key_of(rank), 0);
        loop {
            let (node, end) = (self.nodes[at], self.nodes.len());
            self.nodes[at].sum += qty;
            if node.spread_to(key) > node.varying {
                self.nodes[at].varying = node.spread_to(key);
                self.nodes[at].children =
                    if key < node.key { [end + 1, end] } else { [end, end + 1] };
                return self.nodes.extend([node, Node::leaf(key, qty)]);
            } else if node.varying == 0 {
                return;
            }
            at = node.children[node.branch_for(key)];
        }
    }

    /// All that is at `rank` or better.
    pub fn up_to(&self, rank: i64) -> i64 {
        let (key, mut node, mut total) = (key_of(rank), &self.nodes[0], 0);
        while node.varying > 0 && node.spread_to(key) <= node.varying {
            let branch = node.branch_for(key);
            if branch == 1 {
                total += self.nodes[node.children[0]].sum;
            }
            node = &self.nodes[node.children[branch]];
        }
        total + if node.key <= key { node.sum } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_adding_up() {
        let scattered = (1..200_i64).map(|n| n.wrapping_mul(0x1e37_79b9_7f4a_7c15) >> (n % 64));
        let ranks = Vec::from_iter(scattered.chain([i64::MIN, i64::MAX, 0, 0, -1]));
        let (mut depth, mut added) = (Depth::new(), Vec::new());
        for (&rank, qty) in ranks.iter().zip(-50..) {
            depth.add(rank, qty);
            added.push((rank, qty));
            for limit in ranks.iter().flat_map(|&it| [it, it.saturating_sub(1)]) {
                let within = added.iter().filter(|(rank, _)| *rank <= limit);
                assert_eq!(depth.up_to(limit), within.map(|(_, qty)| qty).sum::<i64>());
            }
        }
    }
}
