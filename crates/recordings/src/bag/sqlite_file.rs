//! The messages of one file in SQLite, which `ros2 bag record` writes up to Humble.

use std::collections::{HashMap, VecDeque};
use std::fmt::Write;
use std::path::Path;

use rusqlite::{Connection, OpenFlags};
use semg_base::error::{Context, Result, ensure};

use super::cdr::{FRAME_TYPE, TEXT_TYPE};
use super::storage::{Message, Step, Storage, Take};

pub const MAGIC: &[u8] = b"SQLite format 3\0";
const DAMAGED: &str = "its database is damaged or cut short";
const COUNT_TABLES: &str = "SELECT count(*) FROM sqlite_master \
    WHERE type = 'table' AND name IN ('topics', 'messages') AND rootpage > 0";
/// Other types, such as pictures, are not even loaded.
const NEXT_ROWS: &str = "SELECT id, topic_id, timestamp, data FROM messages WHERE id > ?1 \
    AND +topic_id IN (SELECT id FROM topics WHERE type IN (?2, ?3)) ORDER BY id LIMIT 256";

struct Topic {
    name: String,
    kind: String,
}

struct Row {
    topic: i64,
    logged_ns: i64,
    data: Vec<u8>,
}

pub struct SqliteFile {
    database: Connection,
    topics: HashMap<i64, Topic>,
    rows: VecDeque<Row>,
    last_id: i64,
    is_cut: bool,
}

impl SqliteFile {
    pub fn open(path: &Path) -> Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let database = Connection::open_with_flags(address(path), flags).at(DAMAGED)?;
        // Without this, SQLite refuses all of a file that is shorter than its header says.
        database
            .pragma_update(None, "writable_schema", true)
            .at(DAMAGED)?;
        let tables: i64 = database
            .query_row(COUNT_TABLES, [], |row| row.get(0))
            .at(DAMAGED)?;
        ensure!(tables == 2, "it is a SQLite database, but no ROS 2 bag");
        Ok(Self {
            topics: read_topics(&database).at(DAMAGED)?,
            database,
            rows: VecDeque::new(),
            last_id: i64::MIN,
            is_cut: false,
        })
    }

    fn read_rows(&mut self) -> rusqlite::Result<()> {
        let mut query = self.database.prepare(NEXT_ROWS)?;
        let mut rows = query.query((self.last_id, FRAME_TYPE, TEXT_TYPE))?;
        while let Some(row) = rows.next()? {
            let id = row.get(0)?;
            if id <= self.last_id {
                return Err(rusqlite::Error::InvalidQuery);
            }
            self.last_id = id;
            self.rows.push_back(Row {
                topic: row.get(1)?,
                logged_ns: row.get(2)?,
                data: row.get(3)?,
            });
        }
        Ok(())
    }
}

/// A file with no journal beside it is opened as immutable, so that none is made.
fn address(path: &Path) -> String {
    let mut address = String::from("file:");
    for byte in path.as_os_str().as_encoded_bytes() {
        _ = write!(address, "%{byte:02X}");
    }
    let mut journal = path.as_os_str().to_owned();
    journal.push("-wal");
    if !Path::new(&journal).exists() {
        address += "?immutable=1";
    }
    address
}

fn read_topics(database: &Connection) -> rusqlite::Result<HashMap<i64, Topic>> {
    let mut query = database.prepare("SELECT id, name, type FROM topics")?;
    let topics = query.query_map([], |row| {
        let topic = Topic {
            name: row.get(1)?,
            kind: row.get(2)?,
        };
        Ok((row.get(0)?, topic))
    })?;
    topics.collect()
}

impl Storage for SqliteFile {
    fn step(&mut self, take: Take) -> Result<Step> {
        if self.rows.is_empty() && !self.is_cut {
            self.is_cut = self.read_rows().is_err();
        }
        let Some(row) = self.rows.pop_front() else {
            return Ok(if self.is_cut {
                Step::CutShort
            } else {
                Step::Ended
            });
        };
        if let Some(Topic { name, kind }) = self.topics.get(&row.topic) {
            take(&Message {
                topic: name,
                kind,
                logged_ns: row.logged_ns.max(0) as u64,
                data: &row.data,
            })?;
        }
        Ok(Step::GoesOn)
    }

    fn topics(&self) -> Vec<String> {
        self.topics
            .values()
            .map(|topic| topic.name.clone())
            .collect()
    }
}
