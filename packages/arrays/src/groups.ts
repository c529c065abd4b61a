/** Lists packed end to end: list `g` is `items[first[g]]` up to, but not including, `items[first[g + 1]]`. */
export interface Groups {
  first: Int32Array;
  items: Int32Array;
}

/** Groups the indexes of `keys` by their key, each group in ascending order. A negative key joins no group. */
export function groupByKey(keys: ArrayLike<number>, groupCount: number): Groups {
  const first = new Int32Array(groupCount + 1);
  for (let index = 0; index < keys.length; index++) if (keys[index] >= 0) first[keys[index] + 1]++;
  for (let group = 0; group < groupCount; group++) first[group + 1] += first[group];
  const next = first.slice(0, groupCount);
  const items = new Int32Array(first[groupCount]);
  for (let index = 0; index < keys.length; index++) if (keys[index] >= 0) items[next[keys[index]]++] = index;
  return { first, items };
}

/** For each item below `itemCount`, the groups that hold it. */
export function invertGroups(groups: Groups, itemCount: number): Groups {
  const owner = new Int32Array(groups.items.length);
  for (let group = 0; group < countGroups(groups); group++) {
    owner.fill(group, groups.first[group], groups.first[group + 1]);
  }
  const { first, items } = groupByKey(groups.items, itemCount);
  return { first, items: items.map((index) => owner[index]) };
}

export function packGroups(lists: readonly ArrayLike<number>[]): Groups {
  const first = new Int32Array(lists.length + 1);
  for (const [group, list] of lists.entries()) first[group + 1] = first[group] + list.length;
  const items = new Int32Array(first[lists.length]);
  for (const [group, list] of lists.entries()) items.set(list, first[group]);
  return { first, items };
}

export function countGroups(groups: Groups): number {
  return groups.first.length - 1;
}

/** A view of one group. It allocates, so hot loops index `items` instead. */
export function membersOf({ first, items }: Groups, group: number): Int32Array {
  return items.subarray(first[group], first[group + 1]);
}
