"""A policy with a wrong signature gets a compile error that names the member."""

import os
import subprocess

import pytest

SOURCE = """
#include "policies/classic/classic_policy.hpp"
using namespace bcsim;

struct Raw {
  static constexpr About about{"raw", ""};
  explicit Raw(const CacheContext&);
  void grow(uint32_t);
  void prefetch(BlockId) const;
  bool contains(BlockId) const;
  bool lookup(const Access&);
  void insert(const Access&);
  bool remove(BlockId);
  CacheState state() const;
};

struct Entry {
  uint32_t size;
  bool resident() const;
};

class Classic : public ClassicPolicy<Classic, Entry> {
 public:
  static constexpr About about{"classic", ""};
  using ClassicPolicy::ClassicPolicy;

 private:
  friend ClassicPolicy;
  void on_hit(const Access&);
  void on_insert(const Access&);
  void on_remove(BlockId);
};

PolicyInfo policies[] = {describe<Raw>(), describe<Classic>()};
"""


def compile_errors(root, source):
    compiler = os.environ.get("CXX", "c++")
    command = [compiler, "-std=c++20", "-fsyntax-only", f"-I{root}", "-xc++", "-"]
    done = subprocess.run(command, input=source, capture_output=True, text=True)
    return done.stderr if done.returncode else ""


def test_right_policies_compile(bcsim):
    assert compile_errors(bcsim.root, SOURCE) == ""


@pytest.mark.parametrize(
    ("right", "wrong", "first_error", "named"),
    [
        ("contains(BlockId) const", "contains(BlockId)", "a policy needs", "contains(block)"),
        ("bool lookup", "void lookup", "a policy needs", "lookup(access)"),
        (
            "on_hit(const Access&)",
            "on_hit(BlockId)",
            "needs `void on_hit(const Access&)`",
            "on_hit",
        ),
        ("resident() const", "resident()", "must be const", "resident()"),
    ],
)
def test_the_first_error_explains_a_wrong_one(bcsim, right, wrong, first_error, named):
    errors = compile_errors(bcsim.root, SOURCE.replace(right, wrong))
    first, _, notes = errors.partition("error: ")[2].partition("\n")
    assert first_error in first
    assert named in notes
