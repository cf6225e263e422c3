package slurm

import (
	"os/exec"
	"strings"
	"testing"
)

func TestQuotedTextStaysOneWord(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs a POSIX shell")
	}
	for _, text := range []string{"plain/path", "", "two words", `it's "so" $HOME $(id) ` + "`id`", `100%s\n;&|*`, "-a\n#SBATCH --time=1\r\n'$(id)'%d\\x", "=1+1", "~"} {
		word := quote(text)
		out, err := exec.Command("sh", "-c", `printf '[%s]' `+word).Output()
		if err != nil || string(out) != "["+text+"]" || strings.ContainsAny(word, "\r\n") {
			t.Errorf("%q as %s gives %q, %v", text, word, out, err)
		}
	}
}

func TestRanges(t *testing.T) {
	if got := Ranges([]int{1, 2, 3, 7, 9, 10}); got != "1-3,7,9-10" {
		t.Errorf("got %s", got)
	}
}

func TestGrantedCPUs(t *testing.T) {
	for _, c := range []struct {
		task, node string
		want       int
	}{{"", "", 0}, {"", "8", 8}, {"3", "8", 3}} {
		t.Setenv("SLURM_CPUS_PER_TASK", c.task)
		t.Setenv("SLURM_CPUS_ON_NODE", c.node)
		if got := GrantedCPUs(); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
