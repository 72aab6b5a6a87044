"""Files that hold one placed volume: NIfTI, MRC, NRRD and DICOM."""

import os
from typing import Any

import mrcfile
import nibabel
import nrrd
import numpy as np
import pydicom
from pydicom import uid

from cases import AFFINE, TO_DICOM, Array, Cases, pattern

STACK = pattern(5, 9, 11, dtype="i2")
PLACED: dict[str, Any] = {"spacing": [2, 0.75, 0.5], "affine": AFFINE[:3]}


def nifti(cases: Cases) -> None:
    for name, kind in {"one.nii": nibabel.Nifti1Image, "two.nii.gz": nibabel.Nifti2Image, "pair.hdr": nibabel.Nifti1Pair}.items():
        image = kind(STACK.T, AFFINE)
        image.header.set_xyzt_units("mm")
        image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"some words"))
        nibabel.save(image, cases / name)
        cases.holds(name, STACK, unit="mm", **PLACED)
    film = pattern(2, 5, 9, 11, dtype="f4")
    image = nibabel.Nifti1Image(film.T, None, nibabel.Nifti1Header(endianness=">"))
    image.set_qform(AFFINE, 1)
    image.header.set_zooms((0.5, 0.75, 2, 250))
    image.header.set_xyzt_units("micron", "msec")
    nibabel.save(image, cases / "film.nii")
    cases.holds("film.nii", film, unit="µm", interval=0.25, **PLACED)
    image = nibabel.Nifti1Image(STACK.T, AFFINE)
    image.header.set_slope_inter(0.5, -100)
    nibabel.save(image, cases / "scaled.nii.bz2")
    cases.holds("scaled.nii.bz2", (STACK / 2 - 100).astype("f4"))
    nibabel.save(nibabel.Nifti1Image(STACK.T.astype("c8"), AFFINE), cases / "complex.nii")
    cases.refused("complex.nii", "complex")


def mrc(cases: Cases) -> None:
    for dtype, packing in {"i1": None, ">i2": None, "f4": "gzip", "u2": "bzip2", "f2": None}.items():
        name = f"{dtype[-2:]}.mrc" + {None: "", "gzip": ".gz", "bzip2": ".bz2"}[packing]
        with mrcfile.new(cases / name, pattern(5, 9, 11, dtype=dtype), compression=packing) as file:
            file.set_extended_header(np.arange(30, dtype="u4"))
            file.voxel_size = (0.5, 0.75, 2)
        cases.holds(name, pattern(5, 9, 11, dtype=dtype), spacing=[2, 0.75, 0.5], unit="Å")
    with mrcfile.new(cases / "turned.map", STACK) as file:
        file.voxel_size, file.header.origin, file.header.nxstart = (0.75, 2, 0.5), (1, 2, 3), -4
        file.header.mapc, file.header.mapr, file.header.maps = 3, 1, 2
    cases.holds("turned.map", STACK, spacing=[2, 0.75, 0.5])
    mrcfile.new(cases / "volumes.mrc", pattern(2, 5, 9, 11)).close()
    cases.holds("volumes.mrc", pattern(2, 5, 9, 11))


def nrrds(cases: Cases) -> None:
    for name, encoding, space in (("raw.nhdr", "raw", "LPS"), ("gzip.nrrd", "gzip", "RAS"), ("bzip2.nrrd", "bzip2", "LPS"), ("text.nrrd", "ascii", "LPS")):
        affine = AFFINE if space == "RAS" else TO_DICOM @ AFFINE
        header = {"encoding": encoding, "space": space, "space directions": affine[:3, :3].T, "space origin": affine[:3, 3], "note": "a: b"}
        nrrd.write(cases / name, STACK.T.astype(">i2"), header)
        cases.holds(name, STACK, **PLACED)
    header = {"spacings": [np.nan, 0.5, 0.75, 2], "kinds": ["vector", "domain", "domain", "domain"], "units": ["", "um", "um", "um"]}
    nrrd.write(cases / "vectors.nrrd", pattern(5, 9, 11, 2).T, header)
    cases.holds("vectors.nrrd", pattern(5, 9, 11, 2), spacing=[2, 0.75, 0.5], unit="um")


def new_slice(pixels: Array, syntax: str, series: int) -> pydicom.Dataset:
    data = pydicom.Dataset()
    data.file_meta = pydicom.FileMetaDataset()
    data.SOPClassUID, data.SeriesInstanceUID, data.SeriesNumber, data.PatientName = uid.CTImageStorage, f"1.2.{series}", series, "Nobody"
    data.set_pixel_data(pixels, "MONOCHROME2", 12)
    data.file_meta.TransferSyntaxUID = syntax
    if syntax == uid.ExplicitVRBigEndian:
        data.PixelData = pixels.astype(">i2").tobytes()
    icon = pydicom.Dataset()
    icon.Rows, icon.is_undefined_length_sequence_item = 2, True
    data.IconImageSequence = [icon]
    data["IconImageSequence"].is_undefined_length = True
    return data


def place(data: pydicom.Dataset, page: int) -> None:
    """Pages follow the normal of the rows and columns, which is against the affine's third axis."""
    affine = TO_DICOM @ AFFINE
    data.PixelSpacing, data.ImageOrientationPatient = [0.75, 0.5], [*(affine[:3, 0] / 0.5).round(8), *(affine[:3, 1] / 0.75).round(8)]
    data.ImagePositionPatient = list((affine @ [0, 0, -page, 1])[:3])


def dicom(cases: Cases) -> None:
    placed = {**PLACED, "affine": AFFINE[:3] * [1, 1, -1, 1], "unit": "mm"}
    for folder, syntax, pages, series in (
        ("implicit", uid.ImplicitVRLittleEndian, range(5), 1),
        ("two", uid.ExplicitVRLittleEndian, range(5), 3),
        ("two", uid.ExplicitVRBigEndian, [0, 1, 3, 4], 7),
    ):
        os.makedirs(cases / folder, exist_ok=True)
        for page in pages:
            data = new_slice(STACK[page], syntax, series)
            data.RescaleSlope, data.RescaleIntercept, data.InstanceNumber = 2 if series == 1 else 0.5 + page, -1024, 5 - page
            place(data, page)
            pydicom.dcmwrite(cases / f"{folder}/IM{series}{page * 3 % 5}", data, enforce_file_format=True)
    scaled = (STACK * (0.5 + np.arange(5))[:, None, None] - 1024).astype("f4")
    cases.holds("implicit", 2 * STACK - 1024, **placed)
    cases.holds("two", scaled, dataset="3", **placed)
    cases.holds("two", scaled[[0, 1, 3, 4]], dataset="7", warning="missing")
    cases.refused("two", "/3 [5 9 11], /7 [4 9 11]")
    data = new_slice(STACK[::-1].copy(), uid.ExplicitVRLittleEndian, 1)
    data.PerFrameFunctionalGroupsSequence = [pydicom.Dataset() for _ in STACK]
    for page, groups in enumerate(data.PerFrameFunctionalGroupsSequence[::-1]):
        groups.PlanePositionSequence = [pydicom.Dataset()]
        place(groups.PlanePositionSequence[0], page)
    data.save_as(cases / "frames.dcm", enforce_file_format=True)
    cases.holds("frames.dcm", STACK, **placed)
    data.compress(uid.RLELossless)
    data.save_as(cases / "packed.dcm", enforce_file_format=True)
    cases.refused("packed.dcm", "compressed")


WRITERS = [nifti, mrc, nrrds, dicom]
