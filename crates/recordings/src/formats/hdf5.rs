//! HDF5, and MATLAB v7.3, which is HDF5 with MATLAB's classes as attributes.

mod values;

use std::collections::HashMap;

use hdf5_reader::group::Group;
use hdf5_reader::reference::read_object_references;
use hdf5_reader::{Attribute, Dataset, Datatype, Hdf5File, OpenOptions};
use semg_base::error::{Context, Result, ensure};

use super::format::{Format, Input};
use crate::arrays::{Contents, below};
use crate::packing::Allowance;
use crate::reader::Reader;

pub const FORMAT: &dyn Format = &Hdf5;

const MAGIC: &[u8] = b"\x89HDF\r\n\x1A\n";
/// The magic stands at the start, or after a block of the user's own.
const MAGIC_PLACES: [usize; 5] = [0, 512, 1024, 2048, 4096];
const MATLAB_MAGIC: &[u8] = b"MATLAB 7.3";
/// MATLAB keeps what its cells hold in this group.
const REFERRED: &str = "#refs#";
const DAMAGED: &str = "it is damaged or cut short";
/// Links can run in circles, so a walk has these limits.
const DEEPEST: usize = 12;
const MOST_OBJECTS: usize = 200_000;

struct Hdf5;

impl Format for Hdf5 {
    fn recognises(&self, input: &Input) -> bool {
        let mut places = MAGIC_PLACES.iter().filter_map(|&at| input.head.get(at..));
        input.head.starts_with(MATLAB_MAGIC) || places.any(|rest| rest.starts_with(MAGIC))
    }

    fn open(&self, input: &Input) -> Result<Box<dyn Reader>> {
        let is_matlab = input.head.starts_with(MATLAB_MAGIC);
        let format = if is_matlab { "MATLAB" } else { "HDF5" };
        read(input.read_whole()?, is_matlab)?.into_reader(format, input.selection)
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["h5", "hdf5", "hdf"]
    }
}

fn read(bytes: Vec<u8>, is_matlab: bool) -> Result<Contents> {
    let allowance = Allowance::new(bytes.len());
    // By default the library follows no link out of the file.
    let options = OpenOptions::default()
        .with_chunk_cache_bytes(0)
        .with_max_chunk_bytes(allowance.limit() as usize)
        .with_max_read_bytes(allowance.limit() as usize);
    let file = Hdf5File::from_vec_with_options(bytes, options).at(DAMAGED)?;
    let root = file.root_group().at(DAMAGED)?;
    let mut referred = Referred::default();
    if is_matlab && let Ok(group) = root.group(REFERRED) {
        let (groups, datasets) = group.members().at(DAMAGED)?;
        referred.groups = groups.into_iter().map(|one| (one.address(), one)).collect();
        referred.datasets = datasets
            .into_iter()
            .map(|one| (one.address(), one))
            .collect();
    }
    let mut walk = Walk {
        contents: Contents::default(),
        allowance,
        is_matlab,
        address_bytes: root.offset_size(),
        referred: &referred,
        objects: 0,
    };
    walk.group(&root, &[], 0)?;
    Ok(walk.contents)
}

/// What MATLAB's cells refer to, by address.
#[derive(Default)]
struct Referred {
    groups: HashMap<u64, Group>,
    datasets: HashMap<u64, Dataset>,
}

struct Walk<'a> {
    contents: Contents,
    allowance: Allowance,
    is_matlab: bool,
    address_bytes: u8,
    referred: &'a Referred,
    objects: usize,
}

impl Walk<'_> {
    fn enter(&mut self, depth: usize) -> Result<()> {
        self.objects += 1;
        ensure!(
            depth <= DEEPEST && self.objects <= MOST_OBJECTS,
            "it has more than {DEEPEST} levels or {MOST_OBJECTS} objects, which are the limits"
        );
        Ok(())
    }

    fn group(&mut self, group: &Group, path: &[String], depth: usize) -> Result<()> {
        self.enter(depth)?;
        self.attributes(&group.attributes().unwrap_or_default(), path);
        let (groups, datasets) = group.members().at(DAMAGED)?;
        for dataset in &datasets {
            self.dataset(dataset, &below(path, dataset.name()), depth + 1)?;
        }
        for inner in groups.iter().filter(|inner| !inner.name().starts_with('#')) {
            self.group(inner, &below(path, inner.name()), depth + 1)?;
        }
        Ok(())
    }

    fn attributes(&mut self, attributes: &[Attribute], path: &[String]) {
        for attribute in attributes.iter().filter(|_| !self.is_matlab) {
            values::add_attribute(&mut self.contents, attribute, path);
        }
    }

    fn dataset(&mut self, dataset: &Dataset, path: &[String], depth: usize) -> Result<()> {
        self.enter(depth)?;
        self.attributes(&dataset.attributes(), path);
        let name = path.join(".");
        let size = dataset.raw_byte_len().at(DAMAGED)?;
        self.allowance.take(size as u64).at(&name)?;
        if self.is_matlab && matches!(dataset.dtype(), Datatype::Reference { .. }) {
            return self.cells(dataset, path, depth);
        }
        values::add_dataset(&mut self.contents, dataset, path, self.is_matlab).at(name)
    }

    fn cells(&mut self, dataset: &Dataset, path: &[String], depth: usize) -> Result<()> {
        let bytes = dataset.read_raw_bytes().at(DAMAGED)?;
        let addresses = read_object_references(&bytes, self.address_bytes).at(DAMAGED)?;
        for (number, address) in (1_usize..).zip(&addresses) {
            let path = match addresses.len() {
                1 => path.to_vec(),
                _ => below(path, number),
            };
            if let Some(inner) = self.referred.datasets.get(address) {
                self.dataset(inner, &path, depth + 1)?;
            } else if let Some(inner) = self.referred.groups.get(address) {
                self.group(inner, &path, depth + 1)?;
            }
        }
        Ok(())
    }
}
