//! A hash of a content, by which two machines know that they have the same.

use std::any::Any;
use std::sync::{Arc, Weak};

use blake2::{Blake2s256, Digest as _};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::difference::split;
use crate::model::{Content, Instance};

/// It guards against faults and not against forgery, so 64 bits are enough.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Digest(u64);

impl Digest {
    pub fn of_bytes(bytes: &[u8]) -> Self {
        Self(Blake2s256::digest(bytes).iter().take(8).fold(0, |own, &byte| own << 8 | u64::from(byte)))
    }

    fn of(value: &impl Serialize) -> Self {
        Self::of_bytes(&serde_json::to_vec(value).expect("a content is plain data"))
    }
}

/// Remembers the digests of the parts that it has seen, so that a content costs only as much as has changed.
#[derive(Default)]
pub struct Digester {
    /// By address. While a weak reference lasts, the address cannot come to mean another part, nor a changed one.
    known: FxHashMap<usize, (Weak<dyn Any + Send + Sync>, Digest)>,
}

impl Digester {
    pub fn digest(&mut self, content: &Content) -> Digest {
        let of_id = |id| {
            let parts = content.parts(id);
            let feature = parts.feature.map(|own| self.remembered(&own, |digester| digester.feature(&own)));
            (id, feature, self.part(parts.patch), self.part(parts.hole_cap), self.part(parts.face_home), parts.label)
        };
        let all = Vec::from_iter(content.ids().into_iter().map(of_id));
        self.known.retain(|_, (part, _)| part.strong_count() > 0);
        Digest::of(&(all, content.units, content.last_id))
    }

    fn feature(&mut self, feature: &Instance) -> Digest {
        let (bulk, fields) = split(feature);
        let anatomy = bulk.anatomy.map(|(own, scale)| (self.part(Some(own)), scale));
        Digest::of(&(fields, self.part(bulk.feature_type), anatomy, self.part(bulk.scan), self.part(bulk.guide)))
    }

    fn part<T: Serialize + Send + Sync + 'static>(&mut self, part: Option<Arc<T>>) -> Option<Digest> {
        part.map(|own| self.remembered(&own, |_| Digest::of(&own)))
    }

    fn remembered<T: Send + Sync + 'static>(
        &mut self,
        part: &Arc<T>,
        compute: impl FnOnce(&mut Self) -> Digest,
    ) -> Digest {
        let address = Arc::as_ptr(part).addr();
        if let Some((_, digest)) = self.known.get(&address) {
            return *digest;
        }
        let digest = compute(self);
        self.known.insert(address, (Arc::<T>::downgrade(part), digest));
        digest
    }
}
