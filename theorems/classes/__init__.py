"""The classes that a spec may assume, with their rules. They are data, which every engine reads."""
