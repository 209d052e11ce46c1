"""Tables of events, .rep files and minimalloc's CSV."""

import itertools
import random

import support

# Each of these is 100 and 3000, a free of the first, and then 20.
SPELLINGS = [
    "time,op,address,size\n1,malloc,0x100,100\n2,malloc,0x200,3000\n3,free,0x100,\n4,malloc,0x100,20\n",
    '\ufeffMy heap\n\n"Size (bytes)";"Event";"Ptr"\r\n100;"NEW";0\r\n3000;new[];128\r\n;delete;0\r\n20;new;0\r\n',
    "op id size\na 1 100\na 2 3000\nf 1\na 3 20\n",
    "op size id\na 100 1\na 3000 2\nf 1\na 20 3\n",
    "# op size addr\nmalloc 100 7f0a\nmalloc 9 (nil)\nmalloc 3000 1000\nfree 7F0A\nmalloc 20 7f0a\n",
    "name\twhat\tbytes\nx\tpool_alloc\t100\ny\tpool_alloc\t3000\nx\tpool_free\t100\nz\tpool_alloc\t20\n",
    "id,type,addr,len\n1,A,16,100\n2,A,200,3000\n3,F,0x10,0\n4,A,16,20\n",
    "op,id,offset,size\nalloc,a,0,100\nalloc,q,-1,7\nalloc,b,128,3000\nfree,a,,\nalloc,c,0,20\n",
    "op,ptr,size,result\nmalloc,0,100,0x10\nmalloc,0,3000,0x90\nfree,0x10,0,0\nrealloc,0,20,0x10\n",
    "op,old_ptr,new_ptr,size\nmalloc,,0x1,100\nmalloc,,0x2,3000\nrealloc,0x2,NULL,9999\nrealloc,0x1,0x3,20\n",
    "op,oldPtr,ptr,size\nmalloc,,0x1,100\nmalloc,,0x2,3000\nrealloc,0x1,NULL,0\nrealloc,NULL,0x3,20\n",
    "op,id,size\nmalloc,1,100\nmalloc,2,3000\nrealloc,1,20\n",
    "op,addr,nmemb,size\ncalloc,1,10,10\nmalloc,2,,3000\nfree,1\nmalloc,1,0,20\n",
    "op,addr,count,size\ncalloc,1,10,10\nmalloc,2,1,3000\nfree,1\nmalloc,1,1,20\n",
    "op,id,size,status\nalloc,1,100,ok\nalloc,5,8,failed\nalloc,2,3000,ok\nfree,1,,ok\nalloc,3,20,ok\n",
    "op,size\nmalloc,100\nmalloc,3000\nfree,100\nmalloc,20\n",
    "op,size,old_size\nmalloc,100\nmalloc,3000\nrealloc,20,100\n",
    "op,addr,size\nmalloc,16.0,100.0\nmalloc,NaN,5.0\nmalloc,32.0,3000.0\nfree,16.0,\nmalloc,16.0,20.0\n",
    "|op|id|size|\n|--|--|--|\n|new|1|100|\n|new|2|3000|\n|delete|1||\n|new|1|20|\n",
    "Log of op address size\nop address size\nmalloc 1 100\nmalloc 2 3000\nfree 1\nmalloc 1 20\n",
    "malloc,1,100\nmalloc,2,3000\nfree,1\nmalloc,3,20\n",
    "malloc 100 0x10\nmalloc 3000 0x90\nfree 0x10\nmalloc 20 0x10\n",
    "1,malloc,0x1,100\n2,malloc,0x2,3000\n3,free,0x1,\n4,malloc,0x1,20\n",
    "op,where,size\nmalloc,0x1,100\nmalloc,,\nmalloc,0x2,3000\nfree,0x1,\nmalloc,0x1,20\n",
    "op,address,size\nrealloc,0x1,100\nrealloc,0x2,3000\nrealloc,0x1,20\n",
    "t,op,id,size\n#REF!,new,1,100\n#2,new,2,3000\n# a comment\n3,delete,1\n4,new,1,20\n",
    "0.1,alloc,x,100\n0.2,alloc,y,3000\n0.3,free,x,100\n0.4,alloc,z,20\n",
    "op|id|size\n--+--+----\nmalloc|1|100\nmalloc|2|3000\nfree|1|\nmalloc|3|20\n(4 rows)\nTime: 0.412 ms\n",
]


class Test(support.Test):
    def read(self, content, *words):
        return self.json("workload", self.write("t", content), *words)

    def counts(self, content, *words):
        result = self.read(content, *words)
        return [result[key] for key in ("allocations", "frees", "peak_live")]

    def notes(self, content):
        return " ".join(self.read(content)["notes"])


class Events(Test):
    def test_every_spelling_gives_the_same_trace(self):
        for text in SPELLINGS:
            with self.subTest(text):
                result = self.read(text, "--weighting", "count")
                self.assertEqual(result["requests"]["sizes"], [[20, 1], [100, 1], [3000, 1]])
                self.assertEqual([result[k] for k in ("frees", "unmatched_frees", "peak_live")], [1, 0, 3100])

    def test_a_random_trace_reads_as_its_rep_in_any_order_of_columns(self):
        draw = random.Random(1)
        live, rows = [], []
        for block in range(300):
            rows.append(("malloc", block, draw.randint(1, 40)))
            live.append(block)
            if draw.random() < 0.3:
                rows.append(("realloc", draw.choice(live), draw.randint(1, 40)))
            if draw.random() < 0.8:
                rows.append(("free", live.pop(draw.randrange(len(live))), ""))
        rep = self.read("".join(f"{op[0].replace('m', 'a')} {block} {size}\n" for op, block, size in rows))
        for order, delimiter in zip(itertools.permutations(range(3)), ",;\t|,;"):
            table = [("op", "address", "size"), *rows]
            result = self.read("".join(delimiter.join(str(r[i]) for i in order) + "\n" for r in table))
            self.assertEqual(result["requests"]["sizes"], rep["requests"]["sizes"])
            self.assertEqual(result["peak_live"], rep["peak_live"])

    def test_notes_say_what_was_taken(self):
        self.assertIn("column 3 (address), and the size from column 4 (size)", self.notes(SPELLINGS[0]))
        self.assertIn("Failed allocations: 1", self.notes(SPELLINGS[4]))
        self.assertIn("Address 0", self.notes(SPELLINGS[1]))

    def test_units_and_processes(self):
        text = "pid,op,id,size (KiB)\n5,new,1,2\n6,new,2,0.5\n"
        self.assertEqual(self.counts(text), [2, 0, 2560])
        self.assertEqual(self.counts(text, "--pid", 6), [1, 0, 512])
        self.assertIn("several processes", self.notes(text))

    def test_doubt_is_refused(self):
        for text, cause in [
            ("malloc,1,100\nmalloc,2,3000\nfree,1,100\n", "header"),
            ("op,address,order\nalloc,0x10,3\nfree,0x10,3\n", "header"),
            ("op,address,size\nmalloc,1.40737E+14,8\n", "rounded"),
            ("op,address,size\nmalloc,1,8\ngrow,1,9\n", "not an operation"),
            ("op,address,size\nmalloc,1,8\nmalloc,2,\n", "the size"),
            ("op,address,size\nmalloc,1,8\nmalloc,2,1,024\n", "4 cells"),
            ("op,size\nmalloc,8\nrealloc,9\n", "old_size"),
        ]:
            self.refused(["workload", self.write("t", text)], cause)

    def test_other_text_is_not_taken_for_events(self):
        for text in [
            "function,size,count\nmalloc,16,100\ncalloc,32,5\n",
            "type,size\nA,16\nF,32\nC,8\n",
            "size,count\n16,3\n",
            "We call malloc with a size\nand free it later\n",
        ]:
            self.refused(["workload", self.write("t", text), "--input-format", "events"], "in doubt")


class Rep(Test):
    def test_a_missing_size_is_the_one_before(self):
        self.assertEqual(self.counts("a 0 100\na 1\na 2\nr 0 7\na 3\n"), [5, 1, 300])

    def test_realloc_of_null_to_zero_allocates_nothing(self):
        self.assertEqual(self.counts("a 0 100\nr 1 0\nf 0\n"), [1, 1, 100])

    def test_the_header_tells_a_cut_file_from_a_whole_one(self):
        self.assertIn("cut off", self.notes("9\n3\n6\n1\na 0 100\na 1 200\na 2 300\n"))
        self.assertEqual(self.notes("9\n1\n2\n1\na 0 100\nf 0"), "")
        self.assertEqual(self.counts("9\n2\n4\n1\na 0 100\na 1 2"), [1, 0, 100])
        self.assertIn("not the number", self.notes("9\n2\n1\n1\na 0 100\nf 0\n"))


class Minimalloc(Test):
    def test_gaps(self):
        self.assertEqual(self.counts("id,lower,upper,size,gaps\na,0,10,100,2-8\nb,2,8,60,\n"), [3, 3, 100])
        result = self.read("id,lower,upper,size,gaps\na,0,10,100,6-8@10:40 1-2\n")
        self.assertEqual(result["requests"]["sizes"], [[30, 2], [100, 7]])
        for gaps in ("2-11", "2-5 4-6", "5-2", "2", "2-4@0:101"):
            self.refused(["workload", self.write("t", f"id,lower,upper,size,gaps\na,0,10,100,{gaps}\n")], "gaps")

    def test_end_is_inclusive_in_gaps_too(self):
        result = self.read("buffer_id,begin,end,size,gaps\na,0,9,100,2-7\nb,3,3,5,\n")
        self.assertEqual(result["requests"]["sizes"], [[5, 1], [100, 4]])

    def test_any_id_is_a_buffer(self):
        self.assertEqual(self.counts("id,lower,upper,size\nsum,0,3,1\ntotal,1,4,2\n#3,2,4,4\n"), [3, 3, 7])

    def test_a_row_that_sums_every_column_is_left_out(self):
        self.assertEqual(self.counts("id,lower,upper,size\na,0,3,1\nb,1,4,2\nTotal,1,7,3\n"), [2, 2, 3])

    def test_alignment_is_noted(self):
        self.assertIn("alignment: 1.", self.notes("id,lower,upper,size,alignment\na,0,4,16,1\nb,0,4,16,256\n"))
