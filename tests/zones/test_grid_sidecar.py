import numpy as np
import pytest
import rasterio
import shapely

from busevac.errors import InputError
from busevac.zones.kept_populations import keep
from busevac.zones.loading import load_population
from tests.zones.making import write_grid

AROUND = shapely.box(85.2, 27.6, 85.4, 27.8)


@pytest.fixture
def counted(tmp_path):
    def counted(aux, cells=((100, 300),), own_scale=1, band='band="1"', encoding="utf-8", **options):
        path = write_grid(tmp_path / "pop.tif", cells, (85.3, 27.7), 0.001, dtype="int32")
        with rasterio.open(path, "r+") as file:
            file.scales = [own_scale] * file.count
        text = f"<PAMDataset><PAMRasterBand {band}>{aux}</PAMRasterBand></PAMDataset>"
        (tmp_path / "pop.tif.aux.xml").write_text(text, encoding)
        population = load_population(path, **options)
        now, later = (np.nansum(each.near(AROUND).people) for each in (population, keep(population).open()))
        assert now == later
        return round(now, 6)

    return counted


@pytest.mark.parametrize(
    ("aux", "people"),
    [
        ("<Scale>0.1</Scale>", 40),
        ("<Offset>-50</Offset>\n<Scale> 1.0E-00 </Scale>", 300),
        ("<NoDataValue>300</NoDataValue><Offset>2</Offset><Scale>.5</Scale>", 52),
        ('<Scale>0.1</Scale><Metadata><MDI key="scale_factor">0.1</MDI></Metadata>', 40),
        ("<!-- <Scale>0.1</Scale> -->", 400),
    ],
)
def test_scale_and_offset(counted, aux, people):
    assert counted(aux) == counted(aux, encoding="utf-16") == people


def test_a_scale_that_the_grid_has_too_counts_once(counted):
    assert counted("<Scale>0.1</Scale>", own_scale=0.1) == counted("", own_scale=0.1) == 40


def test_only_the_chosen_band_counts(counted):
    options = {"cells": [[[100]], [[300]]], "band": "band = '2'"}
    assert [counted("<Scale>0.1</Scale>", sheet=band, **options) for band in "12"] == [100, 30]


def test_scaled_figures_are_not_taken_for_a_density(counted):
    cells = np.random.default_rng(0).integers(1, 90, (8, 8))
    assert counted("<Scale>0.001</Scale>", cells * 1000) == cells.sum()


@pytest.mark.parametrize(
    "aux",
    [
        *(f"<Scale>{scale}</Scale>" for scale in ("0,1", "nan", "1e999", "0", "-1", "", "0.1")),
        "<Offset>ten</Offset>",
        '<Metadata><MDI key="scale_factor">0.01</MDI></Metadata>',
    ],
)
def test_a_doubtful_scale_is_refused(counted, aux):
    with pytest.raises(InputError, match=r"The \.aux\.xml of pop\.tif"):
        counted(aux, own_scale=0.5)
