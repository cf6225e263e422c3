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
