package main

import (
	"encoding/json"

	"github.com/labelimg/labelimg/picture"
)

func scoreCommand() *command {
	return &command{
		name: "score", arguments: "RESULT TRUTH", usage: "compare a picture with the truth",
		description: `Prints PSNR, accuracy, overlap (intersection over union) and Matthews correlation
as JSON. Pictures with equally many values are paired by rank, so labels 0 and 1
can be scored against a mask of 0 and 255.

Example:
  labelimg score out.png truth.png`,
		pairs: true, extension: func(string) string { return ".json" },
		outputs: map[string]fileCheck{"output": anyFile},
		prepare: func(*flagReader) func(*job) error { return score },
	}
}

func score(j *job) error {
	if len(j.partners) != 1 {
		return usagef("score needs RESULT TRUTH")
	}
	result, err := j.readPicture(j.input)
	if err != nil {
		return err
	}
	truth, err := j.readPicture(j.partners[0])
	if err != nil {
		return err
	}
	s, err := picture.Compare(result, truth)
	if err != nil {
		return err
	}
	return json.NewEncoder(j.outputs["output"]).Encode(map[string]number{
		"psnr": number(s.PSNR), "accuracy": number(s.Accuracy), "overlap": number(s.Overlap), "matthews": number(s.Matthews),
	})
}
