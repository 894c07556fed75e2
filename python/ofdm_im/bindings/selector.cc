// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "index/selectors.h"
#include "index/table.h"
#include "support/require.h"

#include <cstring>

namespace gr::ofdm_im {
namespace {

using word = selector::word;

//! Calls Python functions that take and give the words of a batch as bytes.
class python_selector : public selector
{
public:
    python_selector(int n, int k, int index_bits, py::object unrank, py::object rank)
        : selector(n, k, index_bits), d_unrank(unrank.release()), d_rank(rank.release())
    {
    }

    // The last owner may be a block, on any thread.
    ~python_selector() override
    {
        if (!Py_IsInitialized())
            return;
        py::gil_scoped_acquire gil;
        d_unrank.dec_ref();
        d_rank.dec_ref();
    }

    void unrank(const word* value, word* pattern) const override
    {
        call(d_unrank, value, pattern, 1);
    }
    void rank(const word* pattern, word* value) const override
    {
        call(d_rank, pattern, value, 1);
    }
    void unrank_batch(const word* values, word* patterns, size_t count) const override
    {
        call(d_unrank, values, patterns, count);
    }
    void rank_batch(const word* patterns, word* values, size_t count) const override
    {
        call(d_rank, patterns, values, count);
    }

private:
    void call(py::handle function, const word* in, word* out, size_t count) const
    {
        const size_t size = count * words() * sizeof(word);
        py::gil_scoped_acquire gil;
        const auto result = function(py::bytes(reinterpret_cast<const char*>(in), size))
                                .cast<std::string>();
        require(
            result.size() == size, "selector gave ", result.size(), " bytes for ", size);
        std::memcpy(out, result.data(), size);
    }

    py::handle d_unrank, d_rank;
};

// pybind11 holds no pointers to const, and a selector has only const methods.
std::shared_ptr<selector> held(const selector::sptr& s)
{
    return std::const_pointer_cast<selector>(s);
}

template <class Kind>
bool is_a(const selector& s)
{
    return dynamic_cast<const Kind*>(&s) != nullptr;
}

template <void (selector::*Batch)(const word*, word*, size_t) const>
array<word> run_batch(const selector& s, const array<word>& in)
{
    const size_t count = in.size() / s.words();
    array<word> out({ count, s.words() });
    word* results = out.mutable_data();
    unlocked([&] { (s.*Batch)(in.data(), results, count); });
    return out;
}

} // namespace

void bind_selector(py::module& m)
{
    py::class_<selector, std::shared_ptr<selector>>(m, "selector")
        .def_property_readonly("n", &selector::n)
        .def_property_readonly("k", &selector::k)
        .def_property_readonly("index_bits", &selector::index_bits)
        .def_property_readonly("words", &selector::words)
        .def_property_readonly("ordered", &is_a<ordered_selector>)
        .def_property_readonly("is_table", &is_a<table_selector>)
        .def("unrank_words", &run_batch<&selector::unrank_batch>)
        .def("rank_words", &run_batch<&selector::rank_batch>);

    m.attr("max_carriers") = max_carriers;
    m.def("named_selector", [](const std::string& name, int n, int k) {
        return unlocked([&] { return held(selector::make(name, n, k)); });
    });
    m.def("table_selector", [](int n, const std::vector<std::vector<int>>& rows) {
        return held(selector::from_table(n, rows));
    });
    m.def("checked_selector",
          [](std::shared_ptr<selector> inner) { return held(make_checked(inner)); });
    m.def("python_selector",
          [](int n, int k, int index_bits, py::object unrank, py::object rank) {
              return held(
                  std::make_shared<python_selector>(n, k, index_bits, unrank, rank));
          });
}

} // namespace gr::ofdm_im
