// Package folder writes a report's files, each whole or not at all.
package folder

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"
)

const temporary = ".lagcast-part-"

// Write replaces the file at path with what fill writes, or on any error leaves
// it as it was. The writer is buffered and keeps its first error, which Write returns.
// Unlike the stored results it does not wait for the disk: a report can be drawn again.
func Write(path string, fill func(io.Writer) error) error {
	part := filepath.Join(filepath.Dir(path), temporary+rand.Text())
	file, err := os.OpenFile(part, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		w := bufio.NewWriterSize(file, 1<<16)
		if err = fill(w); err == nil {
			err = w.Flush()
		}
		if closed := file.Close(); err == nil {
			err = closed
		}
	}
	if err == nil {
		err = os.Rename(part, path)
	}
	if err == nil {
		return nil
	}
	_ = os.Remove(part)
	if cause := (*os.PathError)(nil); errors.As(err, &cause) && cause.Path == part {
		err = cause.Err // the temporary name would only confuse
	}
	return fmt.Errorf("writing %s: %w", path, err)
}

// RemoveStale removes the file at path if an earlier report wrote it, as its
// opening shows. A file of the user's that has the same name is left.
func RemoveStale(path, opening string) error {
	file, err := os.Open(path)
	if err != nil {
		return nil //nolint:nilerr // what cannot be opened is absent, or not ours
	}
	start, _ := bufio.NewReader(file).Peek(len(opening))
	if file.Close(); string(start) != opening {
		return nil
	}
	if err := os.Remove(path); !errors.Is(err, os.ErrNotExist) {
		return err
	}
	return nil
}

// Prepare makes dir, and clears it of the partial files of writers that were
// killed. Recent ones are left, as they may be another process's.
func Prepare(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		if ours, _ := filepath.Match(temporary+"*", e.Name()); ours {
			if info, err := e.Info(); err == nil && time.Since(info.ModTime()) > time.Hour {
				_ = os.Remove(filepath.Join(dir, e.Name()))
			}
		}
	}
	return err
}
