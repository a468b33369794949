//! A second reader and writer of the format, made from docs/internals/checkpoint-format.md, for forging files.

#[derive(Debug, Clone)]
pub enum Node {
    Nothing,
    /// A natural number, an integer or a real: its tag and its bits.
    Word(u8, u64),
    Text(Vec<u8>),
    Reals(Vec<u64>),
    List(Vec<Node>),
    Record(Vec<(String, Node)>),
}

pub const REAL: u8 = 3;
pub const VERSION: u32 = 2;

/// The checkpoint as a later release sees it: with an exact part that is not its own.
pub fn from_another_release(file: &[u8]) -> Vec<u8> {
    let Node::Record(mut parts) = Node::of_file(file) else { panic!("a checkpoint is a record") };
    let Some((_, Node::Record(releases))) = parts.iter_mut().find(|(key, _)| key == "exact") else {
        panic!("there is no exact part")
    };
    releases.iter_mut().for_each(|release| *release = ("0.0.0".into(), Node::Nothing));
    Node::Record(parts).to_file(VERSION)
}

fn take<'a>(bytes: &mut &'a [u8], count: usize) -> &'a [u8] {
    bytes.split_off(..count).unwrap()
}

fn word(bytes: &mut &[u8]) -> u64 {
    u64::from_le_bytes(take(bytes, 8).try_into().unwrap())
}

impl Node {
    pub fn of_file(file: &[u8]) -> Self {
        Self::parse(&mut &file[24..])
    }

    fn parse(bytes: &mut &[u8]) -> Self {
        match take(bytes, 1)[0] {
            0 => Self::Nothing,
            tag @ 1..=REAL => Self::Word(tag, word(bytes)),
            4 => Self::Text((0..word(bytes)).map(|_| take(bytes, 1)[0]).collect()),
            5 => Self::Reals((0..word(bytes)).map(|_| word(bytes)).collect()),
            6 => Self::List((0..word(bytes)).map(|_| Self::parse(bytes)).collect()),
            _ => {
                let entry = || {
                    let length = Some(take(bytes, 1)[0]).filter(|length| *length > 0)?;
                    Some((
                        String::from_utf8(take(bytes, length.into()).to_vec()).unwrap(),
                        Self::parse(bytes),
                    ))
                };
                Self::Record(std::iter::from_fn(entry).collect())
            }
        }
    }

    pub fn to_file(&self, version: u32) -> Vec<u8> {
        let body = self.bytes();
        let header =
            [&b"\x89BUNDLE\n"[..], &version.to_le_bytes(), &(body.len() as u64 + 28).to_le_bytes()].concat();
        [header, body]
            .iter()
            .flat_map(|part| [&part[..], &crc32fast::hash(part).to_le_bytes()].concat())
            .collect()
    }

    fn bytes(&self) -> Vec<u8> {
        let tagged = |tag: u8, word: u64, rest: Vec<u8>| [&[tag][..], &word.to_le_bytes(), &rest].concat();
        match self {
            Self::Nothing => vec![0],
            Self::Word(tag, bits) => tagged(*tag, *bits, Vec::new()),
            Self::Text(text) => tagged(4, text.len() as u64, text.clone()),
            Self::Reals(reals) => {
                tagged(5, reals.len() as u64, reals.iter().flat_map(|bits| bits.to_le_bytes()).collect())
            }
            Self::List(items) => tagged(6, items.len() as u64, items.iter().flat_map(Self::bytes).collect()),
            Self::Record(entries) => {
                let entry = |(key, value): &(String, Self)| {
                    [&[key.len() as u8], key.as_bytes(), &value.bytes()].concat()
                };
                [vec![7], entries.iter().flat_map(entry).collect(), vec![0]].concat()
            }
        }
    }

    /// Every tree in which one node is replaced by one of its `variants`, with the path of that node. Of a
    /// list, only the first item is entered.
    pub fn forgeries(&self, variants: fn(&Self) -> Vec<Self>) -> Vec<(String, Self)> {
        let mut all: Vec<_> =
            variants(self).into_iter().enumerate().map(|(k, node)| (format!(" #{k}"), node)).collect();
        match self {
            Self::List(items) if !items.is_empty() => {
                let rebuilt =
                    |(path, first)| (format!("/0{path}"), Self::List([&[first], &items[1..]].concat()));
                all.extend(items[0].forgeries(variants).into_iter().map(rebuilt));
            }
            Self::Record(entries) => {
                for (at, (key, value)) in entries.iter().enumerate() {
                    for (path, forged) in value.forgeries(variants) {
                        let mut entries = entries.clone();
                        entries[at].1 = forged;
                        all.push((format!("/{key}{path}"), Self::Record(entries)));
                    }
                }
            }
            _ => {}
        }
        all
    }
}
