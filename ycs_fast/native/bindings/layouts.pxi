# The kernels' constants, and their structs and arrays filled by name. kernels/layouts.h lists them.

cdef extern from "layouts.h" nogil:
    enum:
        MOST_PARTS, NO_MEMORY

    ctypedef struct Named:
        const char *name
        const char *text
        i64 value

    ctypedef struct Terms:
        i64 tasks, cranes, fixed, kinds

    const Named *CONSTANTS
    const Named *MEASURE_NAMES
    const Named *STRUCTS
    int list_parts(const char *, const Terms *, Named *)


cdef require(bint condition, str what):
    if not condition:
        raise ValueError(f"a kernel was given {what}")


cdef i64 allocated(i64 status) except -1 nogil:
    if status == NO_MEMORY:
        raise MemoryError("a kernel could not get its working memory")
    return status


cdef void *address_of(array, dtype, tuple shape, bint written=False) except? NULL:
    """NULL for None, and for an empty array. The caller keeps the array alive."""
    cdef Py_buffer view
    if array is None:
        return NULL
    require(array.dtype == dtype and array.shape == shape and array.flags.aligned, "an array of the wrong kind")
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | (PyBUF_WRITABLE if written else 0))
    cdef void *address = view.buf if view.len else NULL
    PyBuffer_Release(&view)
    return address


cdef void *genes_in(rows, tuple shape, bint written=False) except? NULL:
    """The address of rows of any integers."""
    dtype = rows.dtype
    require(dtype.kind in "iu" and dtype.isnative, "rows that hold no integers")
    return address_of(rows, dtype, shape, written)


cdef dict named(const Named *entries):
    found = {}
    while entries.name:
        found[entries.name.decode()] = entries.value, entries.text.decode() if entries.text else ""
        entries += 1
    return found


cdef dtype_of(i64 size, str text):
    """From a struct's declaration. A pointer is a field of no interest to Python, which a binding sets."""
    kinds, fields = {"i32": "i4", "int": "i4", "i64": "i8", "u64": "u8", "float": "f4", "double": "f8"}, []
    for kind, names in re.findall(r"(?:const )?(\w+) ([^;]+);", text):
        for pointer, name, length in re.findall(r"(\*?)(\w+)(?:\[(\w+)\])?", names):
            own = [("address", np.uintp)] if pointer else kinds[kind]
            fields.append((name, own, (constants.get(length) or int(length),) if length else ()))
    require(np.dtype(fields, align=True).itemsize == size, "a struct that Python lays out otherwise than C")
    return np.dtype(fields, align=True)


constants = {name: entry[0] for name, entry in named(CONSTANTS).items()}
measures = tuple([name.lower() for name in named(MEASURE_NAMES)])  # in the order of a tally's columns
cdef dict dtypes = {name: dtype_of(entry[0], entry[1]) for name, entry in named(STRUCTS).items()}


def fields_of(str struct):
    """A named tuple with a struct's fields."""
    return namedtuple(struct, dtypes[struct].names)


def structs(str struct, count, /, **fields):
    """An array of them. Every field must be given: one value for all, or one for each."""
    array = np.zeros(count, dtypes[struct])
    require(fields.keys() == set(array.dtype.names), f"other fields than those of {struct}")
    for name, values in fields.items():
        if array.dtype[name].kind != "V" or array.dtype[name].shape:
            array[name] = values
    return array


cdef const void *structs_in(array, str struct, i64 count) except? NULL:
    return address_of(array, dtypes[struct], (count,))


cdef fill(void *target, str struct, fields):
    """From a tuple of `fields_of`."""
    array = structs(struct, 1, **fields._asdict())
    memcpy(target, structs_in(array, struct, 1), array.itemsize)


cdef dict parts_of(str array, terms):
    cdef Named[MOST_PARTS] parts
    cdef int count = list_parts(array.encode(), <const Terms *>structs_in(terms, "Terms", 1), parts), i
    return {parts[i].name.decode(): parts[i].value for i in range(count)}


def packed(str array, terms, dtype, /, **parts):
    """An array in parts, read-only. Every part must be given, and one that is too short is filled up with zeros."""
    lengths, first = parts_of(array, terms), 0
    require(parts.keys() == lengths.keys(), f"other parts than those of the {array}")
    numbers = np.zeros(sum(lengths.values()), dtype)
    for name, length in lengths.items():
        values = np.ravel(parts[name])
        numbers[first : first + length][: len(values)] = values
        first += length
    numbers.flags.writeable = False
    return numbers
